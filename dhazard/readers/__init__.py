"""The one door for users' files: every table and every geometry comes through here."""
