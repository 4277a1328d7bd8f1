"""The pages of the manual that are generated. `python -m cranedyn.manual`, in a checkout, writes them."""
