"""The dashboard's pages. Each draws itself from the address and the workspace."""
