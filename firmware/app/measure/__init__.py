"""From the converter to a reading: head -> converter -> channel -> reading."""
