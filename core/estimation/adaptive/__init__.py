"""The default method: nonlinear terms, long filters, a soft blend of conditions, and a band."""
