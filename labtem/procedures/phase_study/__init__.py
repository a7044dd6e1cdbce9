"""The phase study: how two sources' phase sways a scheme's estimate."""
