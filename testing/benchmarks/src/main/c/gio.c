/* GDBusObjectManagerClient as a contestant: `gio ADDRESS` takes a manager's path and a number of fills on each line. */
#include <gio/gio.h>
#include <stdio.h>

/* Returns the number of paired devices. */
static int fill(GDBusConnection *bus, const char *path) {
        GError *error = NULL;
        GDBusObjectManager *manager = g_dbus_object_manager_client_new_sync(bus, G_DBUS_OBJECT_MANAGER_CLIENT_FLAGS_NONE,
                "org.example.Bench", path, NULL, NULL, NULL, NULL, &error);
        g_assert_no_error(error);
        int paired = 0;
        GList *objects = g_dbus_object_manager_get_objects(manager);
        for (GList *each = objects; each; each = each->next) {
                GDBusInterface *device = g_dbus_object_get_interface(each->data, "org.example.Device1");
                GVariant *value = g_dbus_proxy_get_cached_property(G_DBUS_PROXY(device), "Paired");
                paired += g_variant_get_boolean(value);
                g_variant_unref(value);
                g_object_unref(device);
        }
        g_list_free_full(objects, g_object_unref);
        g_object_unref(manager);
        while (g_main_context_iteration(NULL, FALSE)) {} /* Some of the clean-up is left to the main loop. */
        return paired;
}

int main(int argc, char **argv) {
        if (argc < 2) return 2;
        GError *error = NULL;
        GDBusConnection *bus = g_dbus_connection_new_for_address_sync(argv[1],
                G_DBUS_CONNECTION_FLAGS_AUTHENTICATION_CLIENT | G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION, NULL, NULL, &error);
        g_assert_no_error(error);
        setlinebuf(stdout);
        puts("ready");
        char path[32];
        for (int n; scanf("%31s %d", path, &n) == 2;) {
                int objects = 0;
                for (int i = 0; i < n; i++) objects += fill(bus, path);
                printf("objects=%d\n", objects / n);
        }
        return 0;
}
