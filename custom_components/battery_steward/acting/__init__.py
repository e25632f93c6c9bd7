"""Home Assistant glue for balancing and for connecting modules."""
