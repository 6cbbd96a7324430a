"""Files, the console and the cache: what every other part stands on."""
