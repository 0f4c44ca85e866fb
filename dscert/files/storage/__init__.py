"""Reading and writing on the disk, so that a crash or a second program never leaves half a file or folder."""
