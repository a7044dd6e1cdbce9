"""The bench file's [waveguide], [horn] and [antenna], one of which may stand in for [cell]."""
