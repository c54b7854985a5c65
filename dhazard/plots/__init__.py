"""Every picture. Each has the file name of the study that it draws."""
