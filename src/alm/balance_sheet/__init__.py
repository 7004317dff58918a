"""A fund as it is: its cash flows, its sponsor, and strategies over any number of assets."""
