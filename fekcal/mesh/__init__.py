"""Body → tagged mesh."""
