"""Questions put to a job or a store: maps, one site, disaggregation, sensitivity, comparison."""
