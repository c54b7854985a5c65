"""The job file: its sections, and the checked model that they describe."""
