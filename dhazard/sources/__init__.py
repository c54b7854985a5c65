"""Sources: from what the user describes to annual rates, by belt, zone and magnitude."""
