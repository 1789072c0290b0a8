"""The What-ifs page's views."""
