<node xmlns:tp="http://telepathy.freedesktop.org/wiki/DbusSpec#extensions-v0">
  <interface name="org.example.Vault1">
    <method name="Fetch">
      <arg name="label" type="s"/>
      <arg name="token" type="(sayu)" direction="out"/>
    </method>
    <property name="Owner" type="(su)" access="read" tp:type="Key_Holder"/>
  </interface>
  <interface name="org.example.Checker1">
    <tp:struct name="Key_Holder">
      <tp:member name="Full_Name" type="s"/>
      <tp:member name="Badge" type="u"/>
    </tp:struct>
    <method name="Describe">
      <arg name="tokens" type="a{s(sayu)}"/>
      <arg name="holders" type="a(su)" tp:type="Key_Holder[]"/>
      <arg type="s" direction="out"/>
    </method>
    <property name="LastHolder" type="(su)" access="read" tp:type="Key_Holder"/>
  </interface>
</node>
