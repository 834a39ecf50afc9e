"""Users' files and text: read safely, written whole, and made safe to show."""
