"""The Separate workspace: a track taken apart into stems, and mixed again."""
