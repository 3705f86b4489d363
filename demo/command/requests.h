#pragma once

#include "demo/command/arguments.h"
#include "demo/command/input.h"

// What the arguments of `fetch` ask of the loader.
namespace triptych::command {

LoaderOptions loaderOptionsOf(const FetchArguments& arguments);
/// Of the client certificate's contents. Empty if there is none.
std::string digestOfCertificate(const FetchArguments& arguments);
Request requestFor(const Input& input, const FetchArguments& arguments, int pass);

/// Whether it is from the cache, and in a format that a server may have made for an earlier load.
/// Not all of those that do so say `Vary: Accept`.
bool mayBeRecompressed(const EncodedImage& image);

// For a whole file as it is saved, which with `--media` may be a video or a song.
Result<DecodedImage> thumbnailOf(ByteView file, Size box, const FetchArguments& arguments);
Result<ImageInfo> infoOf(ByteView file, const FetchArguments& arguments);

}  // namespace triptych::command
