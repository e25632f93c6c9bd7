"""Recognition of the batteries that other integrations provide."""
