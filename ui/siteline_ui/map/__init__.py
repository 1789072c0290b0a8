"""The Leaflet map: what is sent to it, and what comes back."""
