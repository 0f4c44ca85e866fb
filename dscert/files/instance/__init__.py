"""An instance's folder. `folder` reads its three files, and `reading` makes an `Instance` of them."""
