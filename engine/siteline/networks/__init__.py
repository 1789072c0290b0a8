"""Private: street and mesh graphs, and the searches on them."""
