/* Where the optimised binary's functions lie. A function goes with the first pattern that its name matches. */
SECTIONS {
    /* What a running compositor does not call, so that its pages are never mapped there. */
    .text.elsewhere : {
        *(.text.*6lamina5shell* .text.*lamina..shell..* .text.*6lamina6client* .text.*lamina..client..*)
        *(.text.*smithay_client_toolkit* .text.*wayland_client* .text.*client_impl* .text.*9generated6client*)
        *(.text.*generated..client..* .text.*taffy* .text.*6lamina7inspect* .text.*clap_mangen* .text.*clap_complete*)
        *(.text.*resvg* .text.*usvg* .text.*svgtypes* .text.*roxmltree* .text.*simplecss* .text.*kurbo* .text.*jiff*)
        *(.text.*cosmic_text* .text.*harfrust* .text.*rustybuzz* .text.*swash* .text.*skrifa* .text.*read_fonts*)
        *(.text.*ttf_parser* .text.*fontdb* .text.*fontconfig* .text.*zeno* .text.*unicode_* .text.*tiny_skia*)
        *(.text.*6lamina5paint* .text.*3png* .text.*png..* .text.*miniz_oxide* .text.*fdeflate* .text.*flate2*)
        *(.text.*winit* .text.*x11rb* .text.*x11_dl* .text.*xkbcommon_dl* .text.*lamina*xwayland*manager*)
        *(.text.*zbus* .text.*zvariant* .text.*async_* .text.*gimli* .text.*addr2line* .text.*rustc_demangle*)
    }
    /* What every frame calls. After a sleep each page costs a walk of the page tables, which is more than its code. */
    .text.frame : {
        *(.text.*lamina*compositor*waiting* .text.*lamina*system*poller* .text.*lamina*system*timers*)
        *(.text.*lamina*server*connection* .text.*lamina*run_frames* .text.*lamina*headless*draw*)
        *(.text.*lamina*compose*frame* .text.*lamina*compose*composer* .text.*lamina*compose*screen*)
        *(.text.*lamina*compose*commit* .text.*lamina*compose*surface* .text.*lamina*compose*damage* .text.*lamina*compose*software*)
        *(.text.*lamina*compose*raster* .text.*lamina*compose*picture* .text.*lamina*compose*opacity*)
        *(.text.*lamina*compose*attachment* .text.*lamina*compose*clock* .text.*lamina*geometry*Rect*)
        *(.text.*with_buffer_contents* .text.*get_dmabuf* .text.*4time*3now* .text.*type_id* .text.*lamina_kernels*4copy*)
        *(.text.*wayland_backend*server_impl*flush* .text.*object_for_protocol_id* .text.*get_object_data*)
    }
} INSERT BEFORE .text;
