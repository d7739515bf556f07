"""What makes the networks of the Clicks and Hiss stages."""
