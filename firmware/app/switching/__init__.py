"""Rules from readings to outputs: relays, gauge enable, the healthy contact, the analog output."""
