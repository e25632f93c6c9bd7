"""Everything on disk: options, stores, and how they are coded."""
