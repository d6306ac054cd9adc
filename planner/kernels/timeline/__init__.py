"""The compiled loops that book a timeline and improve it. All work on one `Board`."""
