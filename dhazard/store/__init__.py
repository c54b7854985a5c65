"""The Zarr store, in a folder or a bucket: its layout, how it is written and opened, and how far it has come."""
