"""NI TDMS, through npTDMS."""
