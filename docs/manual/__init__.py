"""The pages of the manual that are generated. `python -m manual`, in a checkout, writes them."""
