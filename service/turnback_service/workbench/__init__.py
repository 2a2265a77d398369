"""The workbench: the library, on screens in a browser."""
