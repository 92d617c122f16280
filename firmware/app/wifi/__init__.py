"""The access point, its DNS responder, and the station."""
