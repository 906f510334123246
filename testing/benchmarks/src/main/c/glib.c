/* GLib as a contestant: builds and walks a 1,000-entry a{sv} and an OSTree-like (a(say)a(sayay)). */
#include <glib.h>
#include <stdio.h>

static char keys[1000][16], names[1000][16];

static GVariant *dict(void) {
        GVariantBuilder b;
        g_variant_builder_init(&b, G_VARIANT_TYPE("a{sv}"));
        for (int i = 0; i < 1000; i++) {
                g_variant_builder_add_value(&b, g_variant_new_dict_entry(g_variant_new_string(keys[i]),
                        g_variant_new_variant(i % 2 ? g_variant_new_int32(i) : g_variant_new_string("some value"))));
        }
        return g_variant_ref_sink(g_variant_builder_end(&b));
}

static GVariant *tree(void) {
        static const guint8 sum[32];
        GVariantBuilder b;
        g_variant_builder_init(&b, G_VARIANT_TYPE("a(say)"));
        for (int i = 0; i < 1000; i++) {
                GVariant *pair[] = { g_variant_new_string(names[i]), g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, sum, 32, 1) };
                g_variant_builder_add_value(&b, g_variant_new_tuple(pair, 2));
        }
        return g_variant_ref_sink(g_variant_new("(@a(say)@a(sayay))", g_variant_builder_end(&b), g_variant_new_array(G_VARIANT_TYPE("(sayay)"), NULL, 0)));
}

static void walk(GVariant *v) {
        gsize n;
        if (g_variant_is_of_type(v, G_VARIANT_TYPE_BYTESTRING)) g_variant_get_fixed_array(v, &n, 1);
        else if (g_variant_is_of_type(v, G_VARIANT_TYPE_STRING)) g_variant_get_string(v, &n);
        else if (!g_variant_is_container(v)) g_variant_get_int32(v);
        else for (gsize i = 0, end = g_variant_n_children(v); i < end; i++) { GVariant *c = g_variant_get_child_value(v, i); walk(c); g_variant_unref(c); }
}

static void measure(GVariant *(*make)(void), gboolean encode, int n) {
        GVariant *v = make();
        GBytes *bytes = g_variant_get_data_as_bytes(v);
        gint64 a = g_get_monotonic_time();
        for (int i = 0; i < n; i++) {
                GVariant *w = encode ? make() : g_variant_ref_sink(g_variant_new_from_bytes(g_variant_get_type(v), bytes, FALSE));
                if (encode) g_variant_get_data(w);
                else walk(w);
                g_variant_unref(w);
        }
        printf("us=%f size=%zu\n", (g_get_monotonic_time() - a) / (double) n, g_bytes_get_size(bytes));
        g_bytes_unref(bytes);
        g_variant_unref(v);
}

int main(void) {
        for (int i = 0; i < 1000; i++) {
                g_snprintf(keys[i], sizeof keys[i], "Key%d", i);
                g_snprintf(names[i], sizeof names[i], "file%d.txt", i);
        }
        setlinebuf(stdout);
        puts("ready");
        char task[32];
        for (int n; scanf("%31s %d", task, &n) == 2;)
                measure(g_str_has_prefix(task, "dict") ? dict : tree, g_str_has_suffix(task, "encode"), n);
}
