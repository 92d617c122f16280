"""From the converter to the relays: head -> converter -> channel -> relay."""
