"""The formats that are read through GDAL."""
