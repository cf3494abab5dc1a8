// SPDX-License-Identifier: MIT
/*
 * A display controller such as boards have, for the guest tests: QEMU emulates none. It has a DSI panel, no vertical
 * blank and no GPU, and shows only memory of its own. Its parameters give it each trait that Lamina must cope with.
 *
 * In debugfs, `screen` is what the panel shows, as a size and then runs of one colour, and `flips` counts each
 * plane's new framebuffers.
 */

#include <linux/dma-mapping.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_debugfs.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_managed.h>
#include <drm/drm_prime.h>
#include <drm/drm_probe_helper.h>

#define PARAMETER(type, name, value) static type name = value; module_param(name, type, 0644)
PARAMETER(bool, rgb565, false);       /* The primary plane takes nothing else. */
PARAMETER(bool, dummy_clock, false);  /* Its modes have a pixel clock of 1 kHz. */
PARAMETER(bool, mute, false);         /* It reports no flips. */
PARAMETER(bool, sly_limit, false); /* Its limit on width is not found by a test commit. */
PARAMETER(bool, underlay, false);     /* The first overlay lies beneath the primary plane. */
PARAMETER(bool, fickle, false);       /* Overlays pass a test commit, and then fail. */
PARAMETER(bool, gpu, false);          /* A second device has a render node and no monitor. */
PARAMETER(int, overlays, 0);
PARAMETER(int, max_width, 640);       /* Below that of the mode that the panel prefers, which is 800. */

#define MAX_PLANES 4

struct board {
	struct drm_device drm;
	struct drm_plane planes[MAX_PLANES]; /* Bottom first. */
	unsigned int flips[MAX_PLANES];
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector connector;
};

static struct board *board_of(struct drm_device *drm)
{
	return container_of(drm, struct board, drm);
}

static bool has_gpu(struct drm_device *drm)
{
	return drm_core_check_feature(drm, DRIVER_RENDER);
}

static int check_plane(struct drm_plane *plane, struct drm_atomic_state *all)
{
	struct drm_plane_state *state = drm_atomic_get_new_plane_state(all, plane);
	bool is_overlay = plane->type == DRM_PLANE_TYPE_OVERLAY;
	int least = is_overlay ? 1 << 13 : 1 << 16, most = is_overlay ? 1 << 19 : 1 << 16;

	if (!state->crtc)
		return 0;
	return drm_atomic_helper_check_plane_state(state, drm_atomic_get_new_crtc_state(all, state->crtc), least, most,
						   is_overlay, true);
}

static void update_plane(struct drm_plane *plane, struct drm_atomic_state *all)
{
	if (drm_atomic_get_old_plane_state(all, plane)->fb != drm_atomic_get_new_plane_state(all, plane)->fb)
		board_of(plane->dev)->flips[plane->index]++;
}

static int check_crtc(struct drm_crtc *crtc, struct drm_atomic_state *all)
{
	struct drm_crtc_state *state = drm_atomic_get_new_crtc_state(all, crtc);

	if (!state->enable)
		return 0;
	if (!(state->plane_mask & drm_plane_mask(crtc->primary)))
		return -EINVAL;
	return state->mode.hdisplay > max_width && !sly_limit ? -ERANGE : 0;
}

static int commit(struct drm_device *drm, struct drm_atomic_state *all, bool nonblock)
{
	struct drm_crtc_state *state = drm_atomic_get_new_crtc_state(all, &board_of(drm)->crtc);

	if (state && state->enable && (state->mode.hdisplay > max_width || (fickle && hweight32(state->plane_mask) > 1)))
		return -EINVAL;
	return drm_atomic_helper_commit(drm, all, nonblock);
}

static int get_modes(struct drm_connector *connector)
{
	int count = drm_add_modes_noedid(connector, 800, 600);
	struct drm_display_mode *mode;

	drm_set_preferred_mode(connector, 800, 600);
	list_for_each_entry(mode, &connector->probed_modes, head)
		mode->clock = dummy_clock ? 1 : mode->clock;
	return count;
}

static enum drm_connector_status detect(struct drm_connector *connector, bool force)
{
	return has_gpu(connector->dev) ? connector_status_disconnected : connector_status_connected;
}

static ssize_t read_events(struct file *file, char __user *buffer, size_t count, loff_t *offset)
{
	ssize_t length = drm_read(file, buffer, count, offset);

	return mute && length > 0 ? -EAGAIN : length;
}

/* With no IOMMU, a controller cannot follow another device's scattered pages. */
static struct drm_gem_object *import(struct drm_device *drm, struct dma_buf_attachment *from, struct sg_table *pages)
{
	return has_gpu(drm) ? drm_gem_shmem_prime_import_sg_table(drm, from, pages) : ERR_PTR(-EINVAL);
}

/* Unlike the usual one, this maps imported buffers too, which is how Mesa's software driver draws into them. */
static int map_offset(struct drm_file *file, struct drm_device *drm, u32 handle, u64 *offset)
{
	struct drm_gem_object *object = drm_gem_object_lookup(file, handle);

	if (!object)
		return -ENOENT;
	*offset = drm_vma_node_offset_addr(&object->vma_node);
	drm_gem_object_put(object);
	return 0;
}

/* Premultiplied ARGB. Video is grey. */
static u32 pixel_at(struct drm_framebuffer *fb, const u8 *bytes, int x, int y)
{
	const u8 *at = bytes + y * fb->pitches[0] + x * fb->format->cpp[0];
	u32 red, green, blue;

	switch (fb->format->format) {
	case DRM_FORMAT_NV12:
		return 0xff000000 | clamp((*at - 16) * 255 / 219, 0, 255) * 0x010101;
	case DRM_FORMAT_RGB565:
		red = at[1] >> 3, green = *(u16 *)at >> 5 & 63, blue = at[0] & 31;
		return 0xff000000 | red * 255 / 31 << 16 | green * 255 / 63 << 8 | blue * 255 / 31;
	default:
		return *(u32 *)at | (fb->format->has_alpha ? 0 : 0xff000000);
	}
}

static int blend_plane(u32 *screen, int width, struct drm_plane_state *state)
{
	struct iosys_map map[DRM_FORMAT_MAX_PLANES], data[DRM_FORMAT_MAX_PLANES];
	struct drm_rect *src = &state->src, *dst = &state->dst;
	int x, y, error = drm_gem_fb_vmap(state->fb, map, data);

	if (error)
		return error;
	for (y = dst->y1; y < dst->y2; y++) {
		int row = (src->y1 + (y - dst->y1) * (drm_rect_height(src) / drm_rect_height(dst))) >> 16;

		for (x = dst->x1; x < dst->x2; x++) {
			int column = (src->x1 + (x - dst->x1) * (drm_rect_width(src) / drm_rect_width(dst))) >> 16;
			u32 top = pixel_at(state->fb, data[0].vaddr, column, row), *below = &screen[y * width + x];
			u32 shift, result = 0;

			for (shift = 0; shift < 24; shift += 8)
				result |= min(255u, (top >> shift & 255) + (*below >> shift & 255) * (255 - (top >> 24)) / 255) << shift;
			*below = result;
		}
	}
	drm_gem_fb_vunmap(state->fb, map);
	return 0;
}

static int show_screen(struct seq_file *out, void *unused)
{
	struct drm_device *drm = ((struct drm_info_node *)out->private)->minor->dev;
	struct drm_crtc *crtc = &board_of(drm)->crtc;
	struct drm_plane *plane;
	int width, pixels, start, end, error = 0;
	u32 *screen;

	drm_modeset_lock_all(drm);
	width = crtc->state->active ? crtc->state->mode.hdisplay : 1;
	pixels = crtc->state->active ? width * crtc->state->mode.vdisplay : 1;
	screen = vzalloc(pixels * sizeof(*screen));
	drm_for_each_plane(plane, drm)
		if (screen && !error && crtc->state->active && plane->state->fb && plane->state->visible)
			error = blend_plane(screen, width, plane->state);
	drm_modeset_unlock_all(drm);
	if (!screen)
		return -ENOMEM;

	seq_printf(out, "%d %d\n", width, pixels / width);
	for (start = 0; start < pixels; start = end) {
		for (end = start; end < pixels && screen[end] == screen[start]; end++)
			;
		seq_printf(out, "%d %d\n", end - start, screen[start]);
	}
	vfree(screen);
	return error;
}

static int show_flips(struct seq_file *out, void *unused)
{
	struct drm_device *drm = ((struct drm_info_node *)out->private)->minor->dev;
	struct drm_plane *plane;

	drm_for_each_plane(plane, drm)
		seq_printf(out, "%u %u\n", plane->base.id, board_of(drm)->flips[plane->index]);
	return 0;
}

static void add_debug_files(struct drm_minor *minor)
{
	static const struct drm_info_list files[] = { { "screen", show_screen }, { "flips", show_flips } };

	drm_debugfs_create_files(files, ARRAY_SIZE(files), minor->debugfs_root, minor);
}

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};
static const struct drm_plane_helper_funcs plane_helpers = { .atomic_check = check_plane, .atomic_update = update_plane };
static const struct drm_crtc_funcs crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.destroy = drm_crtc_cleanup,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};
static const struct drm_crtc_helper_funcs crtc_helpers = { .atomic_check = check_crtc };
static const struct drm_encoder_funcs encoder_funcs = { .destroy = drm_encoder_cleanup };
static const struct drm_connector_funcs connector_funcs = {
	.detect = detect,
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = drm_connector_cleanup,
	.reset = drm_atomic_helper_connector_reset,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};
static const struct drm_connector_helper_funcs connector_helpers = { .get_modes = get_modes };
static const struct drm_mode_config_funcs config_funcs = {
	.fb_create = drm_gem_fb_create,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = commit,
};
static const struct file_operations file_operations = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.unlocked_ioctl = drm_ioctl,
	.poll = drm_poll,
	.read = read_events,
	.mmap = drm_gem_mmap,
};
static const struct drm_driver controller = {
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
	.name = "board",
	.desc = "A display controller for tests",
	.date = "0",
	.fops = &file_operations,
	.debugfs_init = add_debug_files,
	.dumb_create = drm_gem_shmem_dumb_create,
	.dumb_map_offset = map_offset,
	.prime_handle_to_fd = drm_gem_prime_handle_to_fd,
	.prime_fd_to_handle = drm_gem_prime_fd_to_handle,
	.gem_prime_import_sg_table = import,
	.gem_prime_mmap = drm_gem_prime_mmap,
};

static struct drm_driver drivers[2];

static int add_parts(struct board *board)
{
	static const u32 formats[] = { DRM_FORMAT_RGB565, DRM_FORMAT_XRGB8888, DRM_FORMAT_ARGB8888, DRM_FORMAT_NV12 };
	struct drm_device *drm = &board->drm;
	int index, error = drmm_mode_config_init(drm);

	drm->mode_config.max_width = drm->mode_config.max_height = 4096;
	drm->mode_config.funcs = &config_funcs;
	for (index = 0; index <= min(overlays, MAX_PLANES - 1); index++) {
		struct drm_plane *plane = &board->planes[index];
		bool is_primary = index == underlay;

		error = error ?: drm_universal_plane_init(drm, plane, 1, &plane_funcs, formats, !is_primary ? 4 : rgb565 ? 1 : 3,
							  NULL, is_primary ? DRM_PLANE_TYPE_PRIMARY : DRM_PLANE_TYPE_OVERLAY, NULL);
		error = error ?: drm_plane_create_zpos_immutable_property(plane, index);
		drm_plane_helper_add(plane, &plane_helpers);
	}
	error = error ?: drm_crtc_init_with_planes(drm, &board->crtc, &board->planes[underlay], NULL, &crtc_funcs, NULL);
	error = error ?: drm_encoder_init(drm, &board->encoder, &encoder_funcs, DRM_MODE_ENCODER_DSI, NULL);
	error = error ?: drm_connector_init(drm, &board->connector, &connector_funcs, DRM_MODE_CONNECTOR_DSI);
	if (error)
		return error;
	drm_crtc_helper_add(&board->crtc, &crtc_helpers);
	drm_connector_helper_add(&board->connector, &connector_helpers);
	board->encoder.possible_crtcs = 1;
	drm_connector_attach_encoder(&board->connector, &board->encoder);
	drm_mode_config_reset(drm);
	return 0;
}

static int probe(struct platform_device *device)
{
	struct board *board = devm_drm_dev_alloc(&device->dev, &drivers[device->id], struct board, drm);

	if (IS_ERR(board))
		return PTR_ERR(board);
	platform_set_drvdata(device, board);
	return dma_coerce_mask_and_coherent(&device->dev, DMA_BIT_MASK(64)) ?: add_parts(board) ?:
	       drm_dev_register(&board->drm, 0);
}

static int remove(struct platform_device *device)
{
	struct board *board = platform_get_drvdata(device);

	drm_dev_unplug(&board->drm);
	drm_atomic_helper_shutdown(&board->drm);
	return 0;
}

static struct platform_driver platform = { .driver.name = "board", .probe = probe, .remove = remove };
static struct platform_device *devices[2];

static int __init load(void)
{
	int id, error = platform_driver_register(&platform);

	drivers[0] = drivers[1] = controller;
	drivers[1].driver_features |= DRIVER_RENDER;
	for (id = 0; !error && id <= gpu; id++)
		devices[id] = platform_device_register_simple("board", id, NULL, 0);
	return error;
}

static void __exit unload(void)
{
	platform_device_unregister(devices[1]);
	platform_device_unregister(devices[0]);
	platform_driver_unregister(&platform);
}

module_init(load);
module_exit(unload);
MODULE_LICENSE("Dual MIT/GPL");
