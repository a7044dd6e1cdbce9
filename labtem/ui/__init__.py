"""The operator's page: a server on the bench PC, and the screens that it sends."""
