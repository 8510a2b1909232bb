"""What every stage shares: addresses, names, units and the band plan. Nothing here imports from a stage."""
