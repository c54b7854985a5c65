"""Every picture. The picture of a study has the file name of that study."""
