<?xml version="1.0" encoding="UTF-8"?>
<node>
  <interface name="org.example.Printer1">
    <!--
        GetSupplies:
        @sheet_count: Sheets in the tray.

        Tells what is left.
    -->
    <method name="GetSupplies">
      <arg name="sheet_count" type="u" direction="out"/>
      <arg name="toner" type="d" direction="out"/>
    </method>
    <property name="Location" type="s" access="readwrite"/>
  </interface>
</node>
