"""Follow a formula through source code or a workbook, by its own language's rules. Nothing is ever run."""
