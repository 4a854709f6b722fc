"""Every option, declared once. Start at `option.py`. Nothing here imports a required package."""
