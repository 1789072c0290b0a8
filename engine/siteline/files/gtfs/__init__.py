"""Timetables in the General Transit Feed Specification (GTFS): gtfs.org/documentation/schedule/reference."""
