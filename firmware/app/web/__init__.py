"""The web side: server, password and API. Only server, connection and site stay in the heap."""
