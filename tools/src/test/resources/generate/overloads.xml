<node>
  <interface name="org.example.Safe">
    <method name="isOpen"><arg name="name" type="s"/><arg type="b" direction="out"/></method>
    <method name="isOpen"><arg name="handle" type="i"/><arg type="b" direction="out"/></method>
    <method name="send"><arg name="files" type="as"/><arg name="to" type="s"/></method>
    <method name="send"><arg name="files" type="as"/><arg name="to" type="as"/></method>
    <method name="send"><arg name="files" type="as"/><arg name="to" type="ao"/></method>
    <method name="SetLevel"><arg type="i"/></method>
    <method name="SetLevel"><arg type="u"/></method>
    <method name="SetLevel"><arg type="t"/></method>
    <method name="Parse"><arg type="s"/><arg name="a" type="s" direction="out"/><arg name="b" type="s" direction="out"/></method>
    <method name="Parse"><arg type="g"/><arg name="a" type="i" direction="out"/><arg name="b" type="i" direction="out"/></method>
    <method name="wait"/>
    <method name="wait"><arg type="x"/></method>
    <method name="Put"><arg type="a{sv}"/></method>
    <method name="Put"><arg type="a{ss}"/></method>
    <method name="Put"><arg type="(i(ii))"/></method>
    <method name="Put"><arg type="((ii)i)"/></method>
    <method name="Put"><arg type="a(i(ii))"/></method>
    <method name="Put"><arg type="a(ii(i))"/></method>
    <signal name="closed"/>
    <signal name="closed"><arg name="name" type="s"/></signal>
    <signal name="closed"><arg name="handle" type="i"/></signal>
  </interface>
</node>
