"""The Windows installer: `python -m installers.windows --help`."""
