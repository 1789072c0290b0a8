"""The search for objectives in which every open facility counts, such as market share and backup cover."""
