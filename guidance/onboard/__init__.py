"""Flight software. It sees accelerometer readings and its own loaded data, never the truth."""
