"""WiFi, Ethernet and the captive portal."""
