"""A solution's folder: `reading` takes the duties, and `duals` the prices that may come with them."""
