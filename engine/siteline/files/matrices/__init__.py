"""Travel matrices as routers and transport models write them. `files/trip_table.py` is the way in."""
