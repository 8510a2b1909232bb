"""Stage 6: values joined into transmitters, gains, groups and settings. Imports all the other stages."""
