<?xml version="1.0" encoding="UTF-8"?>
<!-- For check_steps.sh: each new window takes the keys, and has no frame in a screenshot. -->
<openbox_config xmlns="http://openbox.org/3.4/rc">
  <applications>
    <application class="*">
      <decor>no</decor>
      <focus>yes</focus>
    </application>
  </applications>
</openbox_config>
