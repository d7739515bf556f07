<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>local.stillroom.Stillroom</id>
  <name>Stillroom</name>
  <summary>Take the cough out of the concert</summary>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT AND GPL-3.0-or-later</project_license>
  <description>
    <p>
      Open a recording, paint over a cough, door slam or phone on the spectrogram, and hear the
      music without it, rebuilt from similar clean moments of the same recording.
    </p>
    <p>Nothing outside your stroke changes, and your original is never touched.</p>
  </description>
  <launchable type="desktop-id">stillroom.desktop</launchable>
  <provides>
    <binary>stillroom</binary>
    <mediatype>application/x-stillroom-project</mediatype>
  </provides>
  <replaces>
    <id>app.stillroom.Stillroom</id>
  </replaces>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="$version" date="$date"/>
  </releases>
</component>
