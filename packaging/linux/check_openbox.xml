<?xml version="1.0" encoding="UTF-8"?>
<!-- For check_clean_system.sh: without frames, a place in the window is a place on the screen. -->
<openbox_config xmlns="http://openbox.org/3.4/rc">
  <applications>
    <application class="*">
      <decor>no</decor>
      <focus>yes</focus>
    </application>
  </applications>
</openbox_config>
