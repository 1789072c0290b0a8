"""OpenStreetMap extracts: from elements to water, sea, crossings, streets and place names."""
